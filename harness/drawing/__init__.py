"""All that shows one plan: its timetable, its map, its timeline and its page. Private."""
