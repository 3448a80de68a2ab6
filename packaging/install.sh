#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
#
# What the Makefile and debian/rules call, from the top of the sources:
#
#   module KDIR   install the module that has been built for that kernel
#   dkms          install through DKMS, for every kernel that has headers
#   package       put the files of the DKMS package in $DESTDIR
#   uninstall     undo the first two
#
# With DESTDIR, files are copied or removed there and nothing else is done.
set -eu
umask 022
unset MAKEFLAGS MAKELEVEL
PATH=$PATH:/usr/sbin:/sbin

NAME=leds-pca95xx
VERSION=$(sed -n 's/^PACKAGE_VERSION="\(.*\)"$/\1/p' dkms.conf)
DESTDIR=${DESTDIR:+$(realpath -m "$DESTDIR")}
SOURCE=usr/src/$NAME-$VERSION
SUPPORT=usr/lib/$NAME
CHECK_PARTS=usr/share/pca95xx-check
MODULE_DIR=updates/$NAME

# What goes into the system's own folders: mode, source and destination.
FILES="\
644 packaging/$NAME.conf usr/lib/modprobe.d/$NAME.conf
644 packaging/60-$NAME.rules usr/lib/udev/rules.d/60-$NAME.rules
755 packaging/$NAME-access usr/lib/udev/$NAME-access
755 tools/pca95xx-check usr/sbin/pca95xx-check
644 tools/pca95xx-check.8 usr/share/man/man8/pca95xx-check.8"

die() {
	echo "error: $*" >&2
	exit 1
}

die_for_headers() {
	echo "error: $*" >&2
	packaging/explain-headers "/lib/modules/$(uname -r)/build" >&2
	exit 1
}

have() {
	command -v "$1" >/dev/null
}

# Given a pattern, whether it matched more than dangling links.
any() {
	for match; do
		[ ! -e "$match" ] || return 0
	done
	return 1
}

destinations() {
	echo $SUPPORT $CHECK_PARTS
	echo "$FILES" | cut -d ' ' -f 3
}

check_system() {
	[ -z "$DESTDIR" ] || return 0
	[ "$(id -u)" = 0 ] || die "this needs root: use sudo"

	case $(dpkg-query -W -f='${db:Status-Status}' $NAME-dkms 2>/dev/null) in
	"" | not-installed | config-files) ;;
	*) die "the package $NAME-dkms is installed: remove it with apt" ;;
	esac
	packaging/boot-overlays check
}

# Gather the files first, so that a failure leaves an earlier installation whole.
stage() {
	have cpp || die "cpp is missing: the overlays need it"
	have dtc || die "dtc is missing (Debian calls it device-tree-compiler)"

	STAGE=$(mktemp -d)
	trap 'rm -rf "$STAGE"' EXIT
	# From a copy, because make cannot take a space in a target's path, and TMPDIR may have one.
	cp -R dts "$STAGE"
	make -s --no-print-directory -C "$STAGE/dts" O="../$SUPPORT/overlays"
	install -m 755 packaging/boot-overlays packaging/kernel-hook packaging/check-built \
		packaging/explain-headers "$STAGE/$SUPPORT"
	install -D -m 644 -t "$STAGE/$CHECK_PARTS" tools/pca95xx-check.d/*
	echo "$FILES" | while read -r mode from to; do
		install -D -m "$mode" "$from" "$STAGE/$to"
	done

	for file in dkms.conf Kbuild $(find drivers -name Makefile -o -name '*.[ch]' ! -name '*.mod.c'); do
		install -D -m 644 "$file" "$STAGE/$SOURCE/$file"
	done
}

# put PATH: from the stage to its place.
put() {
	mkdir -p "$DESTDIR/${1%/*}"
	rm -rf "${DESTDIR}/${1:?}"
	cp -R "$STAGE/$1" "$DESTDIR/$1"
}

boot_overlays() {
	[ -n "$DESTDIR" ] || [ ! -x /$SUPPORT/boot-overlays ] || /$SUPPORT/boot-overlays "$1"
}

put_support() {
	# Its warnings are those that adding gives again.
	said=$(boot_overlays remove 2>&1) || die "cannot remove the earlier overlays: $said"
	for path in $(destinations); do
		put "$path"
	done
	boot_overlays add
}

remove_modules() {
	for folder in "$DESTDIR"/lib/modules/*/"$MODULE_DIR"; do
		[ -d "$folder" ] || continue
		kernel=${folder%/"$MODULE_DIR"}
		rm -r "$folder"
		rmdir --ignore-fail-on-non-empty "$kernel/updates"
		[ -n "$DESTDIR" ] || depmod "${kernel##*/}"
	done
}

# A folder with a Makefile is a checkout that somebody keeps there.
remove_version() {
	folder=$DESTDIR/usr/src/$NAME-$1
	if [ ! -f "$folder/dkms.conf" ] || [ -e "$folder/Makefile" ]; then
		return 0
	fi
	if [ -z "$DESTDIR" ] && [ -d "/var/lib/dkms/$NAME/$1" ]; then
		dkms remove "$NAME/$1" --all
	fi
	rm -r "$folder"
}

remove_other_versions() {
	for source in "$DESTDIR/usr/src/$NAME"-[0-9]*; do
		[ "$source" = "$DESTDIR/$SOURCE" ] || remove_version "${source##*/"$NAME"-}"
	done
}

# The next boot may be into another kernel than this one.
# For one that dkms.conf excludes, DKMS exits with 77, or before 3.0.11 with 9.
dkms_for_each_kernel() {
	for headers in /lib/modules/*/build; do
		[ -e "$headers" ] || continue
		dkms "$1" "$NAME/$VERSION" -k "$(basename "${headers%/build}")" || case $? in
		9 | 77) ;;
		*) return 1 ;;
		esac
	done
}

# Leave no version behind that DKMS would try again with each new kernel.
abandon() {
	[ -z "$added" ] || remove_version "$VERSION" >/dev/null
	die "$@"
}

build_with_dkms() {
	added=
	if ! diff -r "$STAGE/$SOURCE" "/$SOURCE" >/dev/null 2>&1; then
		remove_version "$VERSION"
		[ ! -e "/$SOURCE" ] || die "/$SOURCE is in the way"
		put "$SOURCE"
		added=yes
	fi

	if ! dkms_for_each_kernel build; then
		tail -n 30 "/var/lib/dkms/$NAME/$VERSION/build/make.log" >&2 || true
		abandon "DKMS could not build $NAME $VERSION"
	fi
	dkms status "$NAME/$VERSION" | grep -Eq ': (built|installed)' ||
		abandon "no kernel with headers is 6.1 or later and has I2C and LEDS_CLASS"
}

# The second package of headers is the one that follows kernel upgrades.
install_prerequisites() {
	running=$(uname -r)
	flavour=$(echo "$running" | sed -E 's/^[^-]*-((rpi)?[0-9]+-)?//')

	set --
	have dkms || set -- "$@" dkms
	have gcc || set -- "$@" gcc
	have cpp || set -- "$@" cpp
	have dtc || set -- "$@" device-tree-compiler
	if [ -d "/lib/modules/$running" ] && [ ! -e "/lib/modules/$running/build" ]; then
		set -- "$@" "linux-headers-$running" "linux-headers-$flavour"
	fi
	[ $# -gt 0 ] || return 0

	have apt-get || die_for_headers "please install what Debian calls: $*"
	echo "Installing with apt: $*"
	apt-get update || true
	apt-get install -y --no-remove --no-install-recommends "$@" ||
		die_for_headers "apt could not install: $*"
}

do_module() {
	check_system
	! any "$DESTDIR/var/lib/dkms/$NAME"/* ||
		die "$NAME is installed through DKMS: run \"make uninstall\" first"
	release=$(sed -n 's/^#define UTS_RELEASE "\(.*\)"/\1/p' "$1/include/generated/utsrelease.h")
	stage

	# The kernel would skip depmod where its headers come without a System.map.
	make -C "$1" M="$PWD" INSTALL_MOD_PATH="$DESTDIR" INSTALL_MOD_DIR=$MODULE_DIR DEPMOD=true \
		modules_install
	[ -n "$DESTDIR" ] || depmod "$release"
	put_support
}

do_dkms() {
	[ -z "$DESTDIR" ] || die "DKMS cannot install into DESTDIR: use \"make deb\""
	check_system
	packaging/check-word-size
	! any /lib/modules/*/$MODULE_DIR ||
		die "$NAME is installed without DKMS: run \"make uninstall\" first"
	install_prerequisites
	any /lib/modules/*/build || die_for_headers "no kernel in /lib/modules has its headers installed"
	stage

	# An earlier version stays until this one has been built.
	build_with_dkms
	remove_other_versions
	dkms_for_each_kernel install
	put_support
	packaging/check-built
}

do_package() {
	stage
	put "$SOURCE"
	put_support
}

do_uninstall() {
	check_system
	remove_version "$VERSION"
	remove_other_versions
	remove_modules
	boot_overlays remove
	for path in $(destinations); do
		rm -rf "${DESTDIR}/${path:?}"
	done
	# Without udev, these were made for our rule alone.
	rmdir "$DESTDIR/usr/lib/udev/rules.d" "$DESTDIR/usr/lib/udev" 2>/dev/null || true
}

action=$1
shift
"do_$action" "$@"
