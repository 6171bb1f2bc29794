"""The sidebar, the link, the cache and the widgets that pages share."""
