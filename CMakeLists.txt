cmake_minimum_required(VERSION 3.18)
project(weft VERSION 0.1.0 LANGUAGES C)

option(WEFT_WERROR "Treat warnings as errors" OFF)
option(WEFT_TESTS "Build the tests, their tools and the benchmarks" ON)
set(WEFT_SANITIZE "" CACHE STRING "Sanitizers: address,undefined or thread")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE RelWithDebInfo CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

include_directories(${PROJECT_SOURCE_DIR})
add_compile_definitions(_GNU_SOURCE WEFT_VERSION="${PROJECT_VERSION}")
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes
                    -Wmissing-prototypes -Wvla -fno-math-errno)
# Lazy binding would run the dynamic linker on the audio thread.
add_link_options(-Wl,-z,now -Wl,--as-needed)
if(WEFT_WERROR)
  add_compile_options(-Werror)
endif()
if(WEFT_SANITIZE)
  add_compile_options(-fsanitize=${WEFT_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${WEFT_SANITIZE})
  if(CMAKE_C_COMPILER_ID STREQUAL Clang)
    # It would stop at NULL + 0, the end of an empty list, which GCC and Clang both define.
    add_compile_options(-fno-sanitize=pointer-overflow)
  endif()
endif()

find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)

# need_library(NAME [LEAST_VERSION]) makes the target PkgConfig::NAME.
macro(need_library name)
  pkg_check_modules(${name} IMPORTED_TARGET ${name})
  if(NOT ${name}_FOUND)
    message(FATAL_ERROR "${name} is missing; on Debian, scripts/deps installs it")
  elseif(${name}_VERSION VERSION_LESS "${ARGN}")
    unset(${name}_FOUND CACHE) # so that the next run looks again
    message(FATAL_ERROR "Weft needs ${name} ${ARGN} or later, and this is ${${name}_VERSION}")
  endif()
endmacro()

need_library(avahi-client)
need_library(fftw3f)
need_library(jack)
need_library(jansson 2.14)         # json_object_getn
need_library(libconfig 1.4)        # config_read_string
need_library(libevent_core 2.1.4)  # bufferevent_trigger
need_library(liblo)
need_library(libmicrohttpd 0.9.71) # enum MHD_Result
need_library(libsystemd)
need_library(nettle 3.4)           # base64_encode_raw into char
need_library(sndfile 1.0.26)       # SFC_RF64_AUTO_DOWNGRADE
need_library(soxr)
need_library(zlib 1.2.9)           # crc32_z

find_library(wslay_LIBRARY wslay)
if(NOT wslay_LIBRARY)
  message(FATAL_ERROR "wslay is missing; on Debian, scripts/deps installs it")
endif()

add_subdirectory(dsp)
add_subdirectory(daemon)
add_subdirectory(clients)

if(WEFT_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()

include(cmake/install.cmake)
