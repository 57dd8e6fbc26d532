// Whether this is a sanitized build, which GCC and Clang say in different ways.
#pragma once

#ifdef __has_feature
#define OXIRIG_HAS_FEATURE(feature) __has_feature(feature)
#else
#define OXIRIG_HAS_FEATURE(feature) 0
#endif

#if defined(__SANITIZE_ADDRESS__) || OXIRIG_HAS_FEATURE(address_sanitizer)
#define OXIRIG_ADDRESS_SANITIZER
#endif
#if defined(OXIRIG_ADDRESS_SANITIZER) || defined(__SANITIZE_THREAD__) || OXIRIG_HAS_FEATURE(thread_sanitizer)
#define OXIRIG_SANITIZED
#endif
