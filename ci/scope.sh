# shellcheck shell=bash disable=SC2034 # The variables are for the script that sources this one.
# The part of the compiler against which the hunt is measured: folding, the passes, the back end and the targets.

readonly MEASURED=(compiler/src/{analysis,opt,backend,target,parallel_move.rs} compiler/src/ir/{edit,eval,eval_wide,identity}.rs)
# These print text, or make what only the system's assembler or a debugger reads.
readonly LEFT_OUT='backend/(print|lines|asm/template|asm/dialect)\.rs|target/[a-z0-9_]+/asm\.rs'
