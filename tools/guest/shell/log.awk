# SPDX-License-Identifier: GPL-2.0-only
# Pass what the kernel says of the panel to the host. /dev/kmsg escapes all odd bytes.

{
	level = ($0 + 0) % 8
	sub(/^[^;]*;/, "")
}

# It is we who left a mux's supply out.
/^pca954x .*using dummy regulator/ {
	next
}

/^leds-pca95[x35]+[ :]/ ||
level <= 4 && /^((gpio-keys|gpio-keys-polled|leds-gpio|led-backlight|pca954x|i2c) |WARNING:|BUG:)/ {
	printf "\033_pca95xx %s %s\033\\", level <= 4 ? "warning" : "log", $0
	fflush()
}

$0 == "shell: catch up" {
	print "" >"/run/caught-up"
	close("/run/caught-up")
}
