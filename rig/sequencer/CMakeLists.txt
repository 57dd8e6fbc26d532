oxirig_folder(sequencer USES base settings signal frames config record instruments checks)
