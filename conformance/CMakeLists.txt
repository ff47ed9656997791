rtuscope_sources(sources .)
add_library(conformance STATIC ${sources})
rtuscope_strict(conformance)
target_link_libraries(conformance PUBLIC sniffer)
