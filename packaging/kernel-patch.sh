#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
#
# kernel-patch.sh LINUX OUTPUT, from the top of the sources: what "make patch" calls.
#
# The few files of LINUX that change are copied into a scratch repository, and
# changed there. OUTPUT is a mailbox of two commits, because the kernel takes a
# binding only in a commit of its own.
set -eu

DRIVER=drivers/leds/pca95xx
BINDINGS=Documentation/devicetree/bindings/leds
BINDING=$BINDINGS/nxp,pca95xx.yaml
OLD_BINDINGS="leds-pca955x.txt nxp,pca953x.yaml nxp,pca955x.yaml"
MANUAL=Documentation/leds/leds-pca95xx
# The pages about what only this repository has.
LEFT_BEHIND="architecture ci describe figures install integration overlays packaging recipes
	shell testing"
EDITED="MAINTAINERS drivers/leds/Kconfig drivers/leds/Makefile Documentation/leds/index.rst"

die() {
	echo "error: $*" >&2
	exit 1
}

# Whatever the user has set up for git must not shape the patch.
scratch_git() {
	env -i PATH="$PATH" GIT_CONFIG_NOSYSTEM=1 git -C "$WORK" \
		-c user.name="${AUTHOR% <*}" -c user.email="${AUTHOR##* }" "$@"
}

# edit FILE SCRIPT: a tree that lacks the place for a line must not pass unnoticed.
edit() {
	sed "$2" "$WORK/$1" >"$WORK/edited"
	! cmp -s "$WORK/edited" "$WORK/$1" || die "$LINUX/$1 has no place for the driver's lines"
	mv "$WORK/edited" "$WORK/$1"
}

commit() {
	scratch_git add --all
	scratch_git commit --quiet --file=-
}

# The version as LINUX_VERSION_CODE has it.
version_code() {
	awk '$2 == "=" { value[$1] = $3 }
		END { print value["VERSION"] * 65536 + value["PATCHLEVEL"] * 256 + \
			(value["SUBLEVEL"] > 255 ? 255 : value["SUBLEVEL"]) }' "$LINUX/Makefile"
}

check_tree() {
	[ -n "$LINUX" ] || die "say which kernel the patch is for: make patch LINUX=/path/to/linux"
	for file in Makefile $EDITED; do
		[ -f "$LINUX/$file" ] || die "$LINUX is not a whole Linux source tree: it has no $file"
	done
	[ "$(version_code)" -ge $((0x060100)) ] || die "$LINUX is older than Linux 6.1"
	[ ! -e "$LINUX/$DRIVER" ] || die "$LINUX has $DRIVER already: give a tree without it"
	command -v git >/dev/null || die "git is missing"
}

copy_tree() {
	scratch_git init --quiet
	mkdir -p "$WORK/$BINDINGS"
	for file in $EDITED; do
		install -D -m 644 "$LINUX/$file" "$WORK/$file"
	done
	for file in $OLD_BINDINGS; do
		[ ! -f "$LINUX/$BINDINGS/$file" ] || cp "$LINUX/$BINDINGS/$file" "$WORK/$BINDINGS"
	done
	echo "Linux" | commit
}

add_binding() {
	rm -f "$WORK/$BINDINGS"/*
	install -m 644 $BINDING "$WORK/$BINDING"
	edit MAINTAINERS "0,/^PCI /s||PCA95XX LED DRIVER\\
M:\t$AUTHOR\\
L:\tlinux-leds@vger.kernel.org\\
S:\tMaintained\\
F:\t$BINDING\\
\\
&|"
	commit <<-EOF
		dt-bindings: leds: Merge PCA955x and PCA953x

		One driver is to serve both families, with properties that neither of
		their bindings has. Replace those with one, so that each compatible is
		still claimed once.
	EOF
}

add_driver() {
	for file in $DRIVER/Kconfig $DRIVER/.kunitconfig \
		$(find $DRIVER -name Makefile -o -name '*.[ch]' ! -name '*.mod.c'); do
		install -D -m 644 "$file" "$WORK/$file"
	done
	awk -v code="$(version_code)" -f packaging/kernel-compat.awk $DRIVER/compat.h \
		>"$WORK/$DRIVER/compat.h"
	edit drivers/leds/Kconfig "\\|^source \"drivers/leds/blink/Kconfig\"|a source \"$DRIVER/Kconfig\""
	edit drivers/leds/Makefile \
		"/^obj-.*leds-pca955x.o/a obj-\$(CONFIG_LEDS_PCA95XX)\t\t+= pca95xx/"
	edit MAINTAINERS "\\|^F:\t$BINDING|a F:\t$MANUAL/\\nF:\t$DRIVER/"
}

# The end of kunit/Kbuild names what only the project's own guests use.
add_tests() {
	marker='/^# Outside a kernel tree/,$'
	for file in kunit/Kconfig kunit/uml.bootconfig $(find kunit -name '*.[ch]' ! -name '*.mod.c'); do
		file=${file#kunit/}
		sed -n "${marker}p" kunit/Kbuild | grep -qF " ${file%.c}.o" ||
			install -D -m 644 "kunit/$file" "$WORK/$DRIVER/tests/$file"
	done
	sed "${marker}d" kunit/Kbuild | sed '${/^$/d}' >"$WORK/$DRIVER/tests/Makefile"
	printf '\nsource "%s"\n' $DRIVER/tests/Kconfig >>"$WORK/$DRIVER/Kconfig"
	cat >>"$WORK/$DRIVER/Makefile" <<-EOF

		subdir-ccflags-y		+= -I\$(srctree)/$DRIVER
		obj-\$(CONFIG_LEDS_PCA95XX_KUNIT_TEST) += tests/
	EOF
}

# A link to a page that stays behind becomes its name, and leaves the table of contents.
add_manual() {
	mkdir "$WORK/$MANUAL"
	cp "$MANUAL"/*.rst "$WORK/$MANUAL"
	for page in $LEFT_BEHIND; do
		rm "$WORK/$MANUAL/$page.rst"
		sed -i "/^   $page\$/d" "$WORK/$MANUAL/index.rst"
		sed -i "s/:doc:\`$page\`/the project's \`\`$page.rst\`\`/g" "$WORK/$MANUAL"/*.rst
	done
	# Nothing is left in the last table.
	sed -zi 's/\n\.\. toctree::\(\n   :[^\n]*\)*\n*$//' "$WORK/$MANUAL/index.rst"
	edit Documentation/leds/index.rst "\$a\\   leds-pca95xx/index"
}

add_abi() {
	for file in $(find Documentation -path '*/ABI/*' -type f | sort); do
		install -D -m 644 "$file" "$WORK/$file"
		edit MAINTAINERS "\\|^F:\t$BINDING|i F:\t$file"
	done
}

LINUX=$1
OUTPUT=$2
AUTHOR=$(sed -n '/^maintainers:/{n;s/^  - //p}' $BINDING)
check_tree

WORK=$(mktemp -d)
trap 'rm -rf "$WORK"' EXIT
copy_tree
add_binding
add_driver
add_tests
add_manual
add_abi
commit <<EOF
leds: Add one driver for PCA955x and PCA953x

It shares a chip's two generators out among its LEDs, emulates the blinks
that do not get one, and gives the spare pins as GPIO lines. It can take
the place of leds-pca955x and leds-pca9532.

This is leds-pca95xx $(sed -n 's/^PACKAGE_VERSION="\(.*\)"$/\1/p' dkms.conf), with its KUnit tests.
EOF

mkdir -p "$(dirname "$OUTPUT")"
scratch_git format-patch --stdout --no-renames --no-signature --zero-commit -2 >"$OUTPUT"
echo "$OUTPUT"
