find_package(OpenSSL REQUIRED COMPONENTS Crypto)
oxirig_folder(base LINKS OpenSSL::Crypto)
target_compile_definitions(oxirig_base PRIVATE OXIRIG_VERSION="${PROJECT_VERSION}")
