# A wheel carries the shared libraries that the program needs, so it carries their licences too,
# where the distribution has them as files. The headers that are compiled in come first.
install(CODE [[
  set(packages libboost-dev libcli11-dev nlohmann-json3-dev)
  file(GET_RUNTIME_DEPENDENCIES EXECUTABLES $<TARGET_FILE:escrk_program>
    RESOLVED_DEPENDENCIES_VAR libraries UNRESOLVED_DEPENDENCIES_VAR unresolved
    PRE_EXCLUDE_REGEXES "^ld-" "^lib(c|m|z|dl|rt|pthread|resolv|gcc_s|stdc..)[.]so")
  list(TRANSFORM libraries REPLACE ".*/" "*/")
  execute_process(COMMAND dpkg-query --search ${libraries} OUTPUT_VARIABLE owners ERROR_QUIET)
  string(REGEX MATCHALL "(^|\n)[^:\n]+" owners "${owners}")
  foreach(package IN LISTS packages owners)
    string(STRIP "${package}" package)
    if(EXISTS /usr/share/doc/${package}/copyright)
      file(INSTALL /usr/share/doc/${package}/copyright
        DESTINATION ${CMAKE_INSTALL_PREFIX}/share/licences/${package})
    endif()
  endforeach()
]] COMPONENT program)
