import regular from "dejavu-fonts-ttf/ttf/DejaVuSans.ttf?url";
import bold from "dejavu-fonts-ttf/ttf/DejaVuSans-Bold.ttf?url";

/** The worker's own font set, which the page's type declarations do not know of. */
declare const fonts: FontFaceSet;

let loaded: Promise<unknown> | undefined;

/** The command line's font, so that a downloaded picture looks the same as one that it draws. */
export function loadPictureFonts(): Promise<unknown> {
  loaded ??= Promise.all(
    Object.entries({ normal: regular, bold }).map(async ([weight, url]) =>
      fonts.add(await new FontFace("DejaVu Sans", `url("${url}")`, { weight }).load()),
    ),
  );
  return loaded;
}
