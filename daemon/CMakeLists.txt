file(GLOB sources CONFIGURE_DEPENDS */*.c)
file(GLOB assets CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/clients/panel/*)
add_custom_command(OUTPUT assets.c VERBATIM
                   COMMAND ${CMAKE_COMMAND} "-DFILES=${assets}" -DOUTPUT=assets.c
                           -P ${PROJECT_SOURCE_DIR}/cmake/embed.cmake
                   DEPENDS ${assets} ${PROJECT_SOURCE_DIR}/cmake/embed.cmake)
add_library(daemon STATIC ${sources} assets.c)
target_link_libraries(daemon PUBLIC dsp Threads::Threads PkgConfig::jack PkgConfig::jansson
                      PkgConfig::libconfig PkgConfig::libevent_core PkgConfig::liblo
                      PkgConfig::libsystemd PkgConfig::sndfile PkgConfig::zlib
                      PkgConfig::avahi-client PkgConfig::libmicrohttpd PkgConfig::nettle
                      ${wslay_LIBRARY})

add_executable(weftd main.c)
target_link_libraries(weftd PRIVATE daemon)
