include(GNUInstallDirs)

install(TARGETS weftd weftctl)
install(FILES conf/weft.conf conf/qjackctl-patchbay.xml clients/weft.tosc
        DESTINATION ${CMAKE_INSTALL_DATADIR}/weft)
install(DIRECTORY conf/examples clients/examples DESTINATION ${CMAKE_INSTALL_DATADIR}/weft
        USE_SOURCE_PERMISSIONS PATTERN __pycache__ EXCLUDE)
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR} PATTERN man EXCLUDE)
install(FILES docs/man/weftd.1 docs/man/weftctl.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES docs/man/weft.conf.5 DESTINATION ${CMAKE_INSTALL_MANDIR}/man5)
foreach(command weftd weftctl)
  install(FILES clients/completion.bash RENAME ${command}
          DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
endforeach()
install(FILES systemd/weft.sysusers RENAME weft.conf DESTINATION lib/sysusers.d)

set(WEFT_SYSTEM_UNIT_DIR lib/systemd/system CACHE STRING "Where system units go")
configure_file(cmake/install_units.cmake.in install_units.cmake @ONLY)
install(SCRIPT ${PROJECT_BINARY_DIR}/install_units.cmake)
