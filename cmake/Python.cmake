# Finds the Python that GNU Radio belongs to, and where under the prefix it looks for packages.

if(NOT Python_EXECUTABLE)
  execute_process(COMMAND sh "${PROJECT_SOURCE_DIR}/scripts/lib/find-python"
                  OUTPUT_VARIABLE found OUTPUT_STRIP_TRAILING_WHITESPACE)
  if(found)
    set(Python_EXECUTABLE "${found}" CACHE FILEPATH "The Python to build for")
  endif()
endif()
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter)

set(GR_PYTHON_DIR "" CACHE STRING "Where gnuradio/papr goes; by default where Python looks")
set(PYTHON_DESTINATION "${GR_PYTHON_DIR}")
if(NOT PYTHON_DESTINATION)
  execute_process(
    COMMAND "${Python_EXECUTABLE}" -c [[
import os, site, sys
known = site.getsitepackages() + [site.getusersitepackages()]
relative = [os.path.relpath(path, sys.argv[1]) for path in known]
usual = "lib/python%d.%d/site-packages" % sys.version_info[:2]
print(next((path for path in relative if path.startswith("lib")), usual))
]] "${CMAKE_INSTALL_PREFIX}"
    OUTPUT_VARIABLE PYTHON_DESTINATION OUTPUT_STRIP_TRAILING_WHITESPACE)
endif()

# The gr_papr command finds its package by a path from its own folder, wherever it is installed.
if(IS_ABSOLUTE "${PYTHON_DESTINATION}")
  set(PYTHON_PATH_ENTRY "${PYTHON_DESTINATION}")
else()
  set(PYTHON_PATH_ENTRY "../${PYTHON_DESTINATION}")
endif()

function(configure_launcher PATH_ENTRY output)
  configure_file("${PROJECT_SOURCE_DIR}/cmake/gr_papr.in" "${output}" @ONLY)
endfunction()
