"""Tables in CSV and xlsx files, and the sheet of stops."""
