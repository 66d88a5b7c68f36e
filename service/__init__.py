"""The live service: HTTP routes and the web page, over ``daywell.live``."""
