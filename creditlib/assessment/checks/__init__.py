"""The checks that the reports share. Each gives numbers and a traffic light, and no words."""
