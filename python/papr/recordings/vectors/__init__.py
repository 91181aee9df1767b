"""Test vectors: text files of words, as simulators and the tools for FPGAs write them."""
