"""From a program to the forms that the methods share: lowered gates, and the graph of segments."""
