"""Each module here has the pages of one part of the menu. An address never holds a patient's value."""
