"""Writing samples as raw numbers, SigMF or WAV. A file appears only once it is whole."""
