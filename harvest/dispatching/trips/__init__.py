"""Rule 31, whole trips: packing a day's trips into single trucks, making a program obey that, and each truck's list."""
