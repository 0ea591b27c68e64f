"""What each report shows: its words, tables and plots. One module a report; nothing here imports QGIS."""
