"""Each option once: its name, kind, default, label and help.

The flags, the settings, the app's form and the manual's reference are made from these.
"""
