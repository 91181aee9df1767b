cmake_minimum_required(VERSION 3.18)

file(STRINGS python/papr/__init__.py version_line REGEX "^__version__")
string(REGEX MATCH "[0-9.]+" version "${version_line}")
project(gr-papr VERSION ${version} LANGUAGES NONE)

set(ENABLE_NATIVE AUTO CACHE STRING "Build the C++ backend: AUTO (where possible), ON or OFF")
set(NATIVE_OFF_REASON "the build had ENABLE_NATIVE=OFF" CACHE STRING "What users are told then")
option(COMPILE_PYTHON "Install the bytecode of the Python files too" ON)
mark_as_advanced(NATIVE_OFF_REASON COMPILE_PYTHON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

include(cmake/Python.cmake)

if(SKBUILD)
  set(STAGED_PACKAGE "${PROJECT_BINARY_DIR}/package")
  set(PACKAGE_DESTINATION gnuradio/papr)
  set(DATA_DESTINATION "${SKBUILD_DATA_DIR}/share")
  set(UNIT_DESTINATION "${SKBUILD_DATA_DIR}/lib/systemd/system")
else()
  include(cmake/Stage.cmake)
  set(PACKAGE_DESTINATION "${PYTHON_DESTINATION}/gnuradio/papr")
  set(DATA_DESTINATION share)
  set(UNIT_DESTINATION lib/systemd/system)
  enable_testing()
  add_test(NAME python COMMAND "${Python_EXECUTABLE}" -m pytest -m "not install"
           WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}")
  set_tests_properties(python PROPERTIES TIMEOUT 3600 ENVIRONMENT
                       "PYTHONPATH=${STAGE}/python:$ENV{PYTHONPATH};PAPR_NATIVE=${ENABLE_NATIVE}")

  # In a wheel, pip provides the Python files, the command and the means to uninstall.
  install(DIRECTORY python/papr/ DESTINATION "${PACKAGE_DESTINATION}"
          PATTERN __pycache__ EXCLUDE)
  if(COMPILE_PYTHON) # Users who may not write there would compile the files at each start.
    install(CODE "
      get_filename_component(package [[${PACKAGE_DESTINATION}]] ABSOLUTE BASE_DIR \"\${CMAKE_INSTALL_PREFIX}/\")
      execute_process(COMMAND [[${Python_EXECUTABLE}]] -m compileall -q -d \"\${package}\" \"\$ENV{DESTDIR}\${package}\")")
  endif()
  configure_launcher("${PYTHON_PATH_ENTRY}" "${PROJECT_BINARY_DIR}/gr_papr")
  install(PROGRAMS "${PROJECT_BINARY_DIR}/gr_papr" DESTINATION bin)
  add_custom_target(uninstall "${CMAKE_COMMAND}" -P "${PROJECT_SOURCE_DIR}/cmake/Uninstall.cmake")
endif()

install(DIRECTORY grc/ DESTINATION "${DATA_DESTINATION}/gnuradio/grc/blocks")
install(DIRECTORY examples/ DESTINATION "${DATA_DESTINATION}/gnuradio/examples/papr"
        FILES_MATCHING PATTERN "*.grc" PATTERN "*.cf32" PATTERN "test_*.py" PATTERN two_radios.py PATTERN __pycache__ EXCLUDE)
install(FILES MANIFEST.yml DESTINATION "${DATA_DESTINATION}/gnuradio/manifests/papr"
        RENAME "MANIFEST-${PROJECT_VERSION}.yml")
install(FILES systemd/gr-papr.service DESTINATION "${UNIT_DESTINATION}")

add_subdirectory(gr-papr)
