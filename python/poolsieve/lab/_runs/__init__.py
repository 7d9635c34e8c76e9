"""The steps of a day, kept in a folder: what the app is a front on."""
