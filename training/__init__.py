"""Training of the automatic ground filter. Run `scripts/train-ground`; the plugin itself needs nothing from here."""
