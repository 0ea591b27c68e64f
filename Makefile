PYTHON := scripts/python

.PHONY: setup demo test lint test-latest benchmark docs package

setup:
	scripts/setup

demo: setup
	$(PYTHON) scripts/demo.py --cloud "$$CLOUD" --image "$$IMAGE" --band "$$BAND" --reference "$$REFERENCE" --folder "$$FOLDER"

test:
	scripts/setup test cluster
	scripts/install-pdal
	$(PYTHON) -m pytest -n auto

lint:
	scripts/setup test cluster
	$(PYTHON) -m ruff check .
	$(PYTHON) -m ruff format --check .
	scripts/check-types

test-latest:
	scripts/test-latest

benchmark:
	scripts/setup benchmark
	scripts/install-pdal
	$(PYTHON) benchmarks/run.py $(ONLY)

docs: setup
	$(PYTHON) scripts/models.py
	$(PYTHON) scripts/reference.py
	$(PYTHON) scripts/translations.py

package: setup
	$(PYTHON) scripts/package.py
