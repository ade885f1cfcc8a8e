"use strict";

// Search fetches each page it finds, to quote from it, and a page from file:// may not fetch.
if (location.protocol === "file:") DOCUMENTATION_OPTIONS.SHOW_SEARCH_SUMMARY = false;
