add_executable(jack_probe tools/jack_probe.c)
target_link_libraries(jack_probe PRIVATE PkgConfig::jack PkgConfig::sndfile)

# Libraries to preload, also into programs that have no sanitizer, such as jackd.
set(preloads manual_clock pretend_card private_jack safe_cancel slow_driver)
if(NOT WEFT_SANITIZE) # the sanitizers replace malloc themselves
  list(APPEND preloads audio_watch)
endif()
foreach(tool ${preloads})
  add_library(${tool} MODULE tools/${tool}.c)
  target_include_directories(${tool} PRIVATE ${jack_INCLUDE_DIRS})
  target_compile_options(${tool} PRIVATE -fno-sanitize=all)
  target_link_options(${tool} PRIVATE -fno-sanitize=all)
  set_target_properties(${tool} PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
endforeach()

pkg_check_modules(check IMPORTED_TARGET check>=0.11) # ck_assert_double_eq
if(check_FOUND)
  file(GLOB sources CONFIGURE_DEPENDS unit/*.c)
  add_executable(unit_tests ${sources})
  target_link_libraries(unit_tests PRIVATE daemon PkgConfig::check)
  target_compile_options(unit_tests PRIVATE -Wno-conversion)
  add_test(NAME unit COMMAND unit_tests)
endif()

add_executable(control_latency bench/control_latency.c)
target_link_libraries(control_latency PRIVATE PkgConfig::jack PkgConfig::liblo)

add_executable(callbacks bench/callbacks.c)
target_link_libraries(callbacks PRIVATE daemon)

add_executable(die_in_metadata tools/die_in_metadata.c)
target_link_libraries(die_in_metadata PRIVATE PkgConfig::jack)

add_executable(first_sound bench/first_sound.c)
target_link_libraries(first_sound PRIVATE PkgConfig::jack)

add_executable(fuzz fuzz/fuzz.c fuzz/network.c fuzz/text.c)
target_link_libraries(fuzz PRIVATE daemon -Wl,--wrap=sendmsg,--wrap=MHD_upgrade_action)
if(WEFT_SANITIZE MATCHES fuzzer)
  target_link_options(fuzz PRIVATE -fsanitize=fuzzer)
else()
  target_sources(fuzz PRIVATE fuzz/replay.c)
endif()

add_executable(weftd_failing ../daemon/main.c tools/failing_allocations.c)
target_link_libraries(weftd_failing PRIVATE daemon)
foreach(function malloc calloc reallocarray realloc strdup open_memstream)
  target_link_options(weftd_failing PRIVATE -Wl,--wrap=${function})
endforeach()

add_executable(render_reloads tools/render_reloads.c)
target_link_libraries(render_reloads PRIVATE daemon)
