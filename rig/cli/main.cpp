#include "rig/cli/program.h"

int main(int argc, char** argv) { return oxirig::run_program(oxirig::standard_toolkit(), argc, argv); }
