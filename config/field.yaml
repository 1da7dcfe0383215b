# `make field`: other authors' numbers and proved rates. docs/field.md has the findings.
version: 1
title: Results of the field, checked
introduction: >-
  The published errors are those that their authors store with their code. Of the papers that prove
  a rate we read only the abstracts, so those experiments are ours and not theirs. Each claim was
  written down before its study was run, unless it says otherwise.
include:
  - field/glimpse.yaml
  - field/glimpse-symmetric.yaml
  - field/glimpse-kdv.yaml
  - field/semiclassical.yaml
  - field/filtered-lie.yaml
  - field/filtered-lie-grids.yaml
  - field/bounded-potential.yaml
  - field/projected-potential.yaml
  - field/lossless.yaml
  - field/second-order.yaml
  - field/long-times.yaml
  - field/glimpse-mu.yaml
  - field/quintic.yaml
