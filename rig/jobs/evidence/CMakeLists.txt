oxirig_folder(evidence USES base files sequencer settings)
