# The program finds its shipped files in ../share/oxirig, so the build tree has that folder too.
set(OXIRIG_SHARE ${PROJECT_BINARY_DIR}/share/oxirig)
file(MAKE_DIRECTORY ${OXIRIG_SHARE})

# Ships the source folder `source` as share/oxirig/`name`.
function(oxirig_ship name source)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${source} ${OXIRIG_SHARE}/${name} SYMBOLIC)
  install(DIRECTORY ${PROJECT_SOURCE_DIR}/${source}/ DESTINATION ${CMAKE_INSTALL_DATADIR}/oxirig/${name})
endfunction()

oxirig_ship(boards fixtures/boards)
oxirig_ship(stations fixtures/stations)
oxirig_ship(protocols fixtures/protocols)
oxirig_ship(plans testcases)
