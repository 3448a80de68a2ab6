# SPDX-License-Identifier: GPL-2.0-only
SUMMARY = "Driver for NXP PCA955x LED blinkers and PCA953x LED dimmers"
LICENSE = "GPL-2.0-only"
LIC_FILES_CHKSUM = "file://COPYING;md5=b234ee4d69f5fce4486a80fdaf4a4263"

inherit module

# Set LEDS_PCA95XX_URI to your copy of the repository, and LEDS_PCA95XX_REV to a commit.
SRC_URI = "${LEDS_PCA95XX_URI};destsuffix=${BP}"
SRCREV = "${LEDS_PCA95XX_REV}"

do_install:append() {
    install -D -m 644 ${S}/packaging/busybox.conf ${D}${sysconfdir}/modprobe.d/leds-pca95xx.conf
    install -D -m 755 ${S}/tools/pca95xx-check ${D}${bindir}/pca95xx-check
    install -D -m 644 -t ${D}${datadir}/pca95xx-check ${S}/tools/pca95xx-check.d/*
}

FILES:${PN} += "${bindir} ${datadir}/pca95xx-check ${sysconfdir}/modprobe.d"
RPROVIDES:${PN} += "kernel-module-leds-pca95xx"
