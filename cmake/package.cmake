# A wheel takes the component `program` alone.
install(DIRECTORY examples DESTINATION share/escrk COMPONENT program)
if(SKBUILD)
  include(cmake/notices.cmake)
endif()
install(DIRECTORY docs DESTINATION share/doc/escrk)
install(FILES README.md LICENSE DESTINATION share/doc/escrk)

set(CPACK_GENERATOR TGZ DEB)
set(CPACK_PACKAGE_CONTACT "The escrk authors")
set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS
    "python3-matplotlib, python3-h5py, libopenblas0, libfftw3-double3, libfftw3-single3")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "python3-scipy, python3-xarray")
include(CPack)
