"""Setting people up from the page: their files in the data folder, and finding their straps."""
