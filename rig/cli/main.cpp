#include "rig/cli/program.h"

int main(int argc, char** argv) { return oxirig::run_program(oxirig::Toolkit(), argc, argv); }
