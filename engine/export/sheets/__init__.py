"""Project sheets: a page for each project, with its maps and its story."""
