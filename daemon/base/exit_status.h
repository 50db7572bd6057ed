// How weftd and weftctl exit.
#pragma once

typedef enum {
    EXIT_FINE = 0,
    EXIT_FAILED = 1, // at run time
    EXIT_WRONG = 2,  // a wrong command line or configuration: trying again will not help
} ExitStatus;
