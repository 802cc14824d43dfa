python_tests += tests/format/test_binary.py
python_tests += tests/format/test_matlab.py
python_tests += tests/format/test_meataxe64.py
python_tests += tests/format/test_npz.py
python_tests += tests/format/test_paths.py
tests_format_unit_SOURCES += tests/format/output.c
tests_format_unit_SOURCES += tests/format/stream.c
