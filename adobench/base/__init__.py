"""What everything else stands on: errors, files, and text and tables as people save them."""
