"""Problems to outcomes. An engine is the way in; the folders hold its algorithms."""
