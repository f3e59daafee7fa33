import { Screen } from "../parts";
import { t } from "../words";

export default function Devices() {
  return <Screen title={t("operator")} lead={<h1>{t("operator")}</h1>} />;
}
