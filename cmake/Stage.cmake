# Lays the checkout out as an install would be, out of links, so that edits need no rebuild.

set(STAGE "${PROJECT_BINARY_DIR}/stage")
set(STAGED_PACKAGE "${STAGE}/python/gnuradio/papr")
file(MAKE_DIRECTORY "${STAGED_PACKAGE}" "${STAGE}/share/gnuradio/grc")

file(GLOB staged "${STAGED_PACKAGE}/*")
foreach(entry IN LISTS staged)
  if(IS_SYMLINK "${entry}")
    file(REMOVE "${entry}")
  endif()
endforeach()
file(GLOB entries RELATIVE "${PROJECT_SOURCE_DIR}/python/papr" "${PROJECT_SOURCE_DIR}/python/papr/*")
list(REMOVE_ITEM entries __pycache__)
foreach(entry IN LISTS entries)
  file(CREATE_LINK "${PROJECT_SOURCE_DIR}/python/papr/${entry}" "${STAGED_PACKAGE}/${entry}" SYMBOLIC)
endforeach()
file(CREATE_LINK "${PROJECT_SOURCE_DIR}/grc" "${STAGE}/share/gnuradio/grc/blocks" SYMBOLIC)

# Never installed. It puts this copy ahead of one that sits inside GNU Radio's own package.
file(WRITE "${STAGE}/python/gnuradio/__init__.py"
     "from pkgutil import extend_path\n\n__path__ = extend_path(__path__, __name__)\n")
configure_launcher(../python "${STAGE}/bin/gr_papr")
