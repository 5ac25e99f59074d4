"""What rounds find, as it is stored, printed as JSON and drawn in reports.

Stored results must open in every later release, so a new field needs a default and none may be renamed.
Case ids stand only in fields called `case_id` or ending in `_ids`, never inside text: erasure finds them so.
"""
