file(GLOB sources CONFIGURE_DEPENDS */*.c modules/*/*.c)
list(FILTER sources EXCLUDE REGEX "kernels/set.c$")
add_library(dsp STATIC ${sources})
target_link_libraries(dsp PUBLIC PkgConfig::fftw3f PkgConfig::soxr m)
# GCC 12 would move pairs of pointers through vector registers, and stall on each.
target_compile_options(dsp PRIVATE -fno-tree-slp-vectorize)

# One source, compiled once for each instruction set; kernels.c chooses among them at start.
function(add_kernel_set name)
  add_library(kernels_${name} OBJECT kernels/set.c)
  target_compile_definitions(kernels_${name} PRIVATE
                             KERNEL_SET=kernels_${name} KERNEL_SET_NAME="${name}")
  target_compile_options(kernels_${name} PRIVATE -ffp-contract=fast ${ARGN})
  target_sources(dsp PRIVATE $<TARGET_OBJECTS:kernels_${name}>)
endfunction()

add_kernel_set(baseline)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  add_kernel_set(avx2 -mavx2 -mfma)
  add_kernel_set(avx512 -mavx512f -mavx512dq -mavx512vl -mfma)
endif()
