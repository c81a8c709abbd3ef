"""Tables for spreadsheets and papers."""
