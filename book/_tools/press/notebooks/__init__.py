"""The notebooks that readers get, as downloads and in the browser, and their wheels."""
