"""From sources to raw copies, and from files of any format to sheets of text cells."""
