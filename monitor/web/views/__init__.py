"""The pages, one module for each part of the menu. An address never holds a patient's value."""
