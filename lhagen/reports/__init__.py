"""What people see: terminal text, figures and the HTML page."""
