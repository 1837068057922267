"""The Dash app. Start it with `river-explorer serve`; nothing here is public."""
