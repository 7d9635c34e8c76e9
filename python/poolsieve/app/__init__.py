"""The front for a browser, which `poolsieve app` starts. It needs the extra `app`."""
