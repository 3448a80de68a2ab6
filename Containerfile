# SPDX-License-Identifier: GPL-2.0-only
# For "make shell CONTAINER=podman", or docker. Nothing can be installed later,
# so this has all that demo, shell and a plain test need.
FROM debian:13-slim

# apt's lists stay: they tell the rig which mirror to download from.
RUN apt-get update && \
    DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends \
        make python3 cpp kmod device-tree-compiler gcc-aarch64-linux-gnu \
        python3-libfdt qemu-system-arm \
        gcc libc6-dev bc bison flex perl xz-utils cpio gcc-arm-linux-gnueabihf \
        ccache python3-pytest python3-pytest-xdist python3-pyte && \
    apt-get clean && \
    install -d -m 1777 /cache

ENV HOME=/tmp PYTHONPATH=/src/tools PCA95XX_CACHE=/cache PCA95XX_BUILD=/src/build/container
WORKDIR /src
