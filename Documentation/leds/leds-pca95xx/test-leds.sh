#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
set -e
/mnt/paneld &
panel --expect rgb:status 0 255 0 30
panel --expect red:fault off
press pca9532-11-60-pin14
panel --expect red:fault 500/500
reboot
panel --expect red:fault 500/500
panel --log red:fault
