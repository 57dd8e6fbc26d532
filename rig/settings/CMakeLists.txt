find_package(tomlplusplus REQUIRED)
oxirig_folder(settings USES base LINKS tomlplusplus::tomlplusplus)
