"""Files that tell a qPCR instrument what each well holds. No instrument has loaded ours."""
